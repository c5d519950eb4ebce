package agent

import (
	"net"
	"net/netip"
	"os"
	"slices"
)

// listenAddress resolves the address of the agent's web page as [net.Listen]
// does. That matters on Debian, where the host's own name is on loopback. The
// result is invalid if the address names no fixed port.
func listenAddress(address string) netip.AddrPort {
	tcp, err := net.ResolveTCPAddr("tcp", address)
	if err != nil || tcp.Port == 0 {
		return netip.AddrPort{}
	}
	if tcp.IP == nil {
		tcp.IP = net.IPv6unspecified
	}
	return tcp.AddrPort()
}

// pageURL returns the URL at which another machine reaches a page that listens on
// an address, or "" if none can. For a page on every interface, the host is the
// first of the machine's own addresses.
func pageURL(page netip.AddrPort, own func() []netip.Addr) string {
	hosts := []netip.Addr{page.Addr().Unmap()}
	if hosts[0].IsUnspecified() {
		hosts = own()
	}
	hosts = slices.DeleteFunc(hosts, func(host netip.Addr) bool { return !host.IsGlobalUnicast() })
	if len(hosts) == 0 {
		return ""
	}
	// IPv4 is preferred, because IPv6 addresses are often temporary.
	host := hosts[0]
	if i := slices.IndexFunc(hosts, netip.Addr.Is4); i >= 0 {
		host = hosts[i]
	}
	return "http://" + netip.AddrPortFrom(host.WithZone(""), page.Port()).String() + "/"
}

// ownAddresses lists the addresses of the network interfaces that are running, in
// the kernel's order, which has hardware before bridges and tunnels. In a
// container it lists none: the host seldom publishes the same address and port.
func ownAddresses() []netip.Addr {
	if inContainer() {
		return nil
	}
	var own []netip.Addr
	interfaces, _ := net.Interfaces() // An error only costs Home Assistant its link to the page.
	for _, i := range interfaces {
		if i.Flags&net.FlagRunning == 0 || i.Flags&net.FlagLoopback != 0 {
			continue
		}
		addresses, _ := i.Addrs()
		for _, address := range addresses {
			if prefix, err := netip.ParsePrefix(address.String()); err == nil {
				own = append(own, prefix.Addr())
			}
		}
	}
	return own
}

// inContainer looks for the signs that Kubernetes, Docker and Podman leave.
func inContainer() bool {
	if os.Getenv("KUBERNETES_SERVICE_HOST") != "" {
		return true
	}
	for _, marker := range []string{"/.dockerenv", "/run/.containerenv"} {
		if _, err := os.Stat(marker); err == nil {
			return true
		}
	}
	return false
}
