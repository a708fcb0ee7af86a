package conf

// API is the listener of the home interface, management, the console and metrics.
type API struct {
	Listen string // host:port
	// TLS is served if it has a Cert. Its CA vouches for Clients.
	TLS TLS
	// With neither Tokens nor Clients, Listen is on loopback.
	Tokens  []Token
	Clients []Client
	// Origins are the further web origins whose pages may use the API, as a
	// browser sends them: https://noc.example.
	Origins []string
	// Hosts are the further names that a Host header may have, in lower case and without a port.
	Hosts []string
}

// Token grants rights to whoever presents a bearer token.
type Token struct {
	Name   string // stands for it in the log
	Secret Secret
	Rights Rights
}

// Client grants rights to whoever has a client certificate with a name.
type Client struct {
	Name   string
	Rights Rights
}

// Rights is a set of what a user of the API may do. None implies another.
type Rights uint8

// The rights.
const (
	RightRead Rights = 1 << iota
	RightManage
	RightHome
)

// Has reports whether the set has all of the wanted rights.
func (r Rights) Has(wanted Rights) bool { return r&wanted == wanted }
