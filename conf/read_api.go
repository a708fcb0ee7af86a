package conf

import (
	"net"
	"net/url"
	"strconv"
	"strings"
)

var (
	hostForm = form[string]{"a host name or address, without scheme or port", func(text string) (string, bool) {
		text = strings.ToLower(strings.Trim(text, "[]"))
		_, isName := hostNameForm.parse(text)
		return text, isName || net.ParseIP(text) != nil
	}}
	hostNameForm = matching("", `[a-z0-9_][a-z0-9_.-]{0,252}`)

	listenForm = form[string]{`host:port, such as 127.0.0.1:7392 or "[::1]:7392"`, func(text string) (string, bool) {
		host, port, _ := net.SplitHostPort(text)
		_, isHost := hostForm.parse(host)
		_, err := strconv.ParseUint(port, 10, 16)
		return strings.ToLower(text), (isHost || host == "") && err == nil
	}}

	originForm = form[string]{"a web origin without a path, such as https://noc.example:8443", func(text string) (string, bool) {
		u, err := url.Parse(strings.ToLower(strings.TrimSuffix(text, "/")))
		if err != nil {
			return "", false
		}
		_, isHost := hostForm.parse(u.Hostname())
		implied := map[string]string{"http": ":80", "https": ":443"}[u.Scheme]
		origin := u.Scheme + "://" + u.Host
		return strings.TrimSuffix(origin, implied), isHost && implied != "" && u.String() == origin
	}}

	rightForm = form[Rights]{"read, manage or home", func(text string) (Rights, bool) {
		right, ok := map[string]Rights{"read": RightRead, "manage": RightManage, "home": RightHome}[strings.ToLower(text)]
		return right, ok
	}}
)

func (r *reader) readAPI(v value) {
	a := &r.config.API
	v.mapping(
		field{"listen", one(&a.Listen, listenForm)},
		field{"tls", func(v value) {
			v.readTLS(&a.TLS, "client_ca")
			v.need("cert", "the PEM file with the certificate that the API presents")
		}},
		field{"tokens", a.readTokens},
		field{"clients", a.readClients},
		field{"origins", several(&a.Origins, originForm)},
		field{"hosts", several(&a.Hosts, hostForm)},
	)
	switch clientCA := v.at("tls.client_ca"); {
	case !r.sound(clientCA, v.at("clients")):
	case len(a.Clients) > 0:
		v.need("tls.client_ca", "the PEM file with the authorities that vouch for api.clients")
	case a.TLS.CA != "":
		r.failf(clientCA, "no certificate has any right: name those that do in api.clients")
	}
	if len(a.Tokens)+len(a.Clients) == 0 && !a.endpoint().loopback() && r.sound(v.at("tokens"), v.at("clients")) {
		r.failf(v.at("listen"), "is off loopback, where anyone could use it: add api.tokens or api.clients, or listen on 127.0.0.1")
	}
}

func (a *API) endpoint() endpoint {
	address := a.Listen
	if strings.HasPrefix(address, ":") {
		address = "[::]" + address
	}
	e, _ := endpointOf("tcp://" + address)
	return e
}

func (a *API) readTokens(v value) {
	names, secrets := firstUse[string]{}, firstUse[string]{}
	v.each(func(v value) {
		var text string
		t := Token{Name: "token-" + strconv.Itoa(len(a.Tokens)+1), Secret: Secret{token: true}, Rights: RightRead}
		v.mapping(
			field{"name", one(&t.Name, nameForm)},
			field{"token", one(&text, anyText("the token, in quotes if it starts with a sign"))},
			field{"file", one(&t.Secret.file, v.path())},
			field{"rights", t.Rights.read},
		)
		names.claim(v.reader, t.Name, v.at("name"), "give each token a name of its own")
		switch {
		case text != "":
			t.Secret.inline = &text
			v.forbid("the entry also has token: keep one", "file")
			if err := t.Secret.check(text); err != nil {
				v.failf(v.at("token"), "%v", err)
			}
			secrets.claim(v.reader, text, v.at("token"), "give it all its rights in one entry")
		case !v.has("file") && v.sound(v.key):
			v.need("token", "token, with the secret itself, or file, with the path of a file that holds it")
		}
		a.Tokens = append(a.Tokens, t)
	})
}

func (a *API) readClients(v value) {
	names := firstUse[string]{}
	v.each(func(v value) {
		c := Client{Rights: RightRead}
		name := anyText("a name in the client's certificate")
		v.mapping(field{"name", one(&c.Name, name)}, field{"rights", c.Rights.read})
		v.need("name", name.want)
		names.claim(v.reader, strings.ToLower(c.Name), v.at("name"), "give it all its rights in one entry")
		a.Clients = append(a.Clients, c)
	})
}

func (r *Rights) read(v value) {
	var list []Rights
	several(&list, rightForm)(v)
	*r = 0
	for _, right := range list {
		*r |= right
	}
	if *r == 0 && v.sound(v.key) {
		v.failf(v.key, "is empty: want one or more of read, manage and home")
	}
}
