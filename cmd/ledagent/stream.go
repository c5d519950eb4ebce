package main

import (
	"fmt"
	"net"

	"github.com/rs/zerolog"

	"ledagent/agent"
	"ledagent/internal/ddp"
	"ledagent/internal/settings"
)

// listenForStreams starts to receive DDP, if the settings ask for it. If they
// do not, the receiver is nil.
func listenForStreams(s settings.Agent, a *agent.Agent, log zerolog.Logger) (receiver *ddp.Receiver, stop func(), err error) {
	if s.DDPAddr == "" {
		return nil, func() {}, nil
	}
	conn, err := net.ListenPacket("udp", s.DDPAddr)
	if err != nil {
		// This is not a usageError: the address may come up later, so systemd should try again.
		return nil, nil, fmt.Errorf("LEDAGENT_DDP_ADDR: %w", err)
	}
	var displays []ddp.Display
	for i, p := range a.Panels() {
		displays = append(displays, ddp.Display{Pixels: pixelCount(s.Panels[i]), Show: p.DeliverStream})
	}
	receiver = ddp.NewReceiver(displays, log)
	go receiver.Serve(conn.(*net.UDPConn))
	log.Info().Stringer("address", conn.LocalAddr()).Msg("listening for DDP, from anyone who can reach that address")
	return receiver, func() { conn.Close() }, nil
}

func pixelCount(p settings.Panel) int { return p.Layout.Width * p.Layout.Height }
