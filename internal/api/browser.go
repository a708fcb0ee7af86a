package api

import (
	"net/http"
	"net/netip"
	"net/url"
	"slices"
	"strings"
)

// A browser on the gateway's machine reaches loopback for any page that it shows. These checks
// keep such pages out.

// checkSite refuses a page of another origin, and one whose own name has been made to lead here.
func (a *Access) checkSite(r *http.Request) error {
	if !a.knowsHost(strings.ToLower((&url.URL{Host: r.Host}).Hostname())) {
		return failf(http.StatusForbidden, "the Host header names another machine; if this one has that name, add it to api.hosts")
	}
	own := "http://" + r.Host
	if r.TLS != nil {
		own = "https://" + r.Host
	}
	if origin := r.Header.Get("Origin"); origin != "" && !strings.EqualFold(origin, own) && !a.listsOrigin(r) {
		return failf(http.StatusForbidden, "the request comes from a page of another origin, which is not in api.origins")
	}
	return nil
}

func (a *Access) knowsHost(host string) bool {
	if !a.loopback && len(a.hosts) == 0 { // a stranger's page has no token, and TLS checks the name for a certificate
		return true
	}
	if addr, err := netip.ParseAddr(host); err == nil && (addr.IsLoopback() || !a.loopback) {
		return true
	}
	return host == "localhost" || slices.Contains(a.hosts, host) ||
		a.tls != nil && a.tls.Certificates[0].Leaf.VerifyHostname(host) == nil
}

func (a *Access) listsOrigin(r *http.Request) bool {
	return slices.Contains(a.origins, strings.ToLower(r.Header.Get("Origin")))
}

// checkFetch refuses what another site's page asks for without an Origin, such as an image.
func (a *Access) checkFetch(r *http.Request) error {
	switch r.Header.Get("Sec-Fetch-Site") {
	case "", "none", "same-origin":
		return nil
	}
	if a.listsOrigin(r) {
		return nil
	}
	return failf(http.StatusForbidden, "the request comes from a page of another site")
}

// answerCORS lets the listed origins read the answer, and reports whether it has answered a preflight.
func (a *Access) answerCORS(w http.ResponseWriter, r *http.Request) bool {
	if !a.listsOrigin(r) {
		return false
	}
	header := w.Header()
	header.Set("Access-Control-Allow-Origin", r.Header.Get("Origin"))
	header.Set("Access-Control-Allow-Credentials", "true")
	header.Set("Vary", "Origin")
	if r.Method != http.MethodOptions {
		return false
	}
	header.Set("Access-Control-Allow-Methods", strings.Join(methods, ", "))
	header.Set("Access-Control-Allow-Headers", "Authorization, Content-Type")
	w.WriteHeader(http.StatusNoContent)
	return true
}
