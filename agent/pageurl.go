package agent

import (
	"net"
	"net/netip"
	"os"
	"slices"
)

// listenAddress resolves a name as [net.Listen] does. That matters on Debian,
// where the host's own name is on loopback.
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

// pageURL returns where another machine finds a page, or "" if it cannot. For a
// page on every interface that is the first of the machine's own addresses,
// with IPv4 before IPv6, whose addresses are often temporary.
func pageURL(page netip.AddrPort, own func() []netip.Addr) string {
	hosts := []netip.Addr{page.Addr().Unmap()}
	if hosts[0].IsUnspecified() {
		hosts = own()
	}
	hosts = slices.DeleteFunc(hosts, func(host netip.Addr) bool { return !host.IsGlobalUnicast() })
	if len(hosts) == 0 {
		return ""
	}
	host := hosts[max(0, slices.IndexFunc(hosts, netip.Addr.Is4))]
	return "http://" + netip.AddrPortFrom(host.WithZone(""), page.Port()).String() + "/"
}

// ownAddresses lists those of the interfaces that are running, in the kernel's
// order, which has hardware before bridges and tunnels. A container has none
// to offer: its address and port are seldom those that the host publishes.
func ownAddresses() (own []netip.Addr) {
	if os.Getenv("KUBERNETES_SERVICE_HOST") != "" {
		return nil
	}
	for _, marker := range []string{"/.dockerenv", "/run/.containerenv"} {
		if _, err := os.Stat(marker); err == nil {
			return nil
		}
	}
	interfaces, _ := net.Interfaces() // without them there is only no link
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
