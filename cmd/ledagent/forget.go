package main

import (
	"context"
	"errors"
	"flag"
	"fmt"

	"ledagent/internal/fleet"
)

func declareForget(flags *flag.FlagSet) action {
	force := flags.Bool("force", false, "forget an agent that is not known to be offline; a running one comes back when it reconnects")
	return func(ctx context.Context, in invocation) error {
		id := in.args[0]
		client, s, err := fleetClient()
		if err != nil {
			return err
		}
		retirement := fleet.Retirement{Agent: id, Force: *force, DiscoveryPrefix: s.DiscoveryPrefix}
		if err := retirement.Check(); err != nil {
			return usageError{err}
		}
		gone, err := client.Forget(ctx, retirement)
		if errors.Is(err, fleet.ErrOnline) {
			return fmt.Errorf("%w; stop it first, or use --force", err)
		}
		if errors.Is(err, fleet.ErrNotOffline) {
			return fmt.Errorf("%w; if it is gone for good, use --force", err)
		}
		if err != nil {
			return err
		}
		if gone.Spared > 0 {
			printWarnings([]string{fmt.Sprintf("topics left alone, since they may be another fleet's: %d", gone.Spared)})
		}
		_, err = fmt.Printf("Forgot %s. Retained topics: %d. Home Assistant devices: %d.\n", id, gone.Topics, gone.Devices)
		return err
	}
}
