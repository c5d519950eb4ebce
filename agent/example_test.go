package agent_test

import (
	"context"
	"fmt"
	"os"
	"time"

	"github.com/rs/zerolog"

	"ledagent/agent"
)

// This runs an agent with one emulated panel for a moment. A real program has its
// settings in its environment already, and runs until [os/signal.NotifyContext] ends it.
func Example() {
	for name, value := range map[string]string{
		"LEDAGENT_ID":               "hall",
		"LEDAGENT_BROKER":           "127.0.0.1:1", // Nothing listens there. The panels run without a broker too.
		"LEDAGENT_STATE_DIR":        "off",
		"LEDAGENT_PANELS":           "sign",
		"LEDAGENT_PANEL_SIGN_BOARD": "scroll-phat-hd",
		"LEDAGENT_PANEL_SIGN_BUS":   "sim",
	} {
		if err := os.Setenv(name, value); err != nil {
			fmt.Println(err)
			return
		}
		defer os.Unsetenv(name)
	}

	cfg, err := agent.ConfigFromEnv()
	if err != nil {
		fmt.Println(err)
		return
	}
	cfg.Version = "1.0.0"
	cfg.Log = zerolog.Nop()

	a, err := agent.New(cfg)
	if err != nil {
		fmt.Println(err)
		return
	}
	for _, p := range a.Panels() {
		fmt.Printf("agent %s has the panel %s\n", a.ID(), p.Name())
	}

	ctx, cancel := context.WithTimeout(context.Background(), 100*time.Millisecond)
	defer cancel()
	a.Run(ctx)
	// Output: agent hall has the panel sign
}
