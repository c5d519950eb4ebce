package buses_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/gpio"
	"periph.io/x/conn/v3/i2c"

	"ledagent/hw"
	"ledagent/internal/hardware/buses"
	"ledagent/internal/settings"
)

// fakePin is a GPIO line that records how it is used.
type fakePin struct {
	gpio.PinIO
	// err fails Out, and noPullUp fails an In that asks for one.
	err      error
	noPullUp bool
	// history has what was done to the line, such as "High" or "PullUp".
	history []string
	// raisedAt is when it was last set high.
	raisedAt time.Time
	edges    chan struct{}
}

func (p *fakePin) Name() string { return "gpiochip0:17" }
func (p *fakePin) Halt() error  { return nil }

func (p *fakePin) Out(level gpio.Level) error {
	if p.err != nil {
		return p.err
	}
	p.history = append(p.history, level.String())
	if level == gpio.High {
		p.raisedAt = time.Now()
	}
	return nil
}

func (p *fakePin) In(pull gpio.Pull, _ gpio.Edge) error {
	if pull == gpio.PullUp && p.noPullUp {
		return errors.ErrUnsupported
	}
	p.history = append(p.history, pull.String())
	return nil
}

func (p *fakePin) WaitForEdge(timeout time.Duration) bool {
	select {
	case <-p.edges:
		return true
	case <-time.After(timeout):
		return false
	}
}

func (p *fakePin) expect(t *testing.T, want ...string) {
	t.Helper()
	if !slices.Equal(p.history, want) {
		t.Errorf("the line was set to %q, want %q", p.history, want)
	}
}

const slowTransfer = time.Second

// slowBus takes slowTransfer for each transfer.
type slowBus struct{ i2c.Bus }

func (slowBus) Tx(uint16, []byte, []byte) error {
	time.Sleep(slowTransfer)
	return nil
}

// hostWith returns a host with the buses 1 and 2, on which every GPIO name leads to pin.
func hostWith(pin *fakePin) *buses.Host {
	host := buses.NewHost(map[string]hw.Bus{"/dev/i2c-1": {I2C: slowBus{}}, "/dev/i2c-2": {I2C: slowBus{}}})
	host.OpenPin = func(string) (gpio.PinIO, error) { return pin, nil }
	return host
}

func expectPinErrors(t *testing.T, board *buses.Board, want string) {
	t.Helper()
	if got := fmt.Sprint(board.PinErrors()); got != "["+want+"]" {
		t.Errorf("the pins' errors are %s, want [%s]", got, want)
	}
}

func TestEachRoleIsSetUpSoThatTheChipsWork(t *testing.T) {
	for _, c := range []struct {
		raw  settings.RawPanel
		pin  *fakePin
		want string
	}{
		{settings.RawPanel{Bus: "1", SDBPin: "17"}, &fakePin{}, "High"},
		{settings.RawPanel{Bus: "1", IICRSTPin: "17"}, &fakePin{}, "Low"},
		{settings.RawPanel{Bus: "1", INTBPin: "17"}, &fakePin{}, "PullUp"},
		{settings.RawPanel{Bus: "1", INTBPin: "17"}, &fakePin{noPullUp: true}, "PullNoChange"},
	} {
		expectPinErrors(t, open(t, hostWith(c.pin), c.raw), "")
		c.pin.expect(t, c.want)
	}
}

func TestABusyPinIsReportedUntilItIsTaken(t *testing.T) {
	pin := &fakePin{err: errors.New("it is busy")}
	board := open(t, hostWith(pin), settings.RawPanel{Bus: "1", SDBPin: "17"})
	whileBusy := board.TakePins()
	expectPinErrors(t, board, "LEDAGENT_PANEL_SIGN_SDB_PIN: it is busy")

	pin.err = nil
	onceFree := board.TakePins()
	onceTaken := board.TakePins()
	if whileBusy || !onceFree || onceTaken {
		t.Errorf("TakePins gave %t while busy, %t once free and %t once taken", whileBusy, onceFree, onceTaken)
	}
	expectPinErrors(t, board, "")
	pin.expect(t, "High")
}

func TestALineHasOneRoleWhateverItIsCalled(t *testing.T) {
	pin := &fakePin{}
	host := hostWith(pin)
	open(t, host, settings.RawPanel{Name: "a", Bus: "1", SDBPin: "GPIO12"})
	sameRole := open(t, host, settings.RawPanel{Name: "b", Bus: "2", SDBPin: "PWM0"})
	otherRole := open(t, host, settings.RawPanel{Name: "c", Bus: "2", IICRSTPin: "PWM0"})
	expectPinErrors(t, sameRole, "")
	expectPinErrors(t, otherRole, "LEDAGENT_PANEL_C_IICRST_PIN: PWM0 is already the LEDAGENT_PANEL_A_SDB_PIN")
	pin.expect(t, "High")
}

func TestSDBIsLoweredAtExitUnlessAPanelOnItKeepsItsPicture(t *testing.T) {
	for onExit, want := range map[string][]string{"blank": {"High", "Low"}, "keep": {"High"}} {
		pin := &fakePin{}
		host := hostWith(pin)
		open(t, host, settings.RawPanel{Bus: "1", SDBPin: "17"})
		open(t, host, settings.RawPanel{Bus: "2", SDBPin: "17", OnExit: onExit})
		if err := host.LowerSDB(); err != nil {
			t.Fatal(err)
		}
		pin.expect(t, want...)
	}
}

func TestAResetPulseWaitsForTheTransferOfAnotherPanelOnThePin(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pin := &fakePin{}
		host := hostWith(pin)
		stuck := open(t, host, settings.RawPanel{Bus: "1", IICRSTPin: "17"})
		working := open(t, host, settings.RawPanel{Bus: "2", IICRSTPin: "17"})
		pin.history = nil

		go answers(working, 0x50)
		synctest.Wait()
		transferEnd := time.Now().Add(slowTransfer)
		stuck.Unjam()
		pin.expect(t, "High", "Low")
		if pin.raisedAt.Before(transferEnd) {
			t.Errorf("the pulse began %v before the end of the transfer", transferEnd.Sub(pin.raisedAt))
		}
	})
}

func TestAPinWhosePulseFailsIsReportedAndTakenAgain(t *testing.T) {
	pin := &fakePin{}
	board := open(t, hostWith(pin), settings.RawPanel{Bus: "1", IICRSTPin: "17"})
	pin.err = errors.New("unplugged")
	board.Unjam()
	if errs := board.PinErrors(); len(errs) != 1 || !errors.Is(errs[0], pin.err) {
		t.Errorf("after the failed pulse: %v", errs)
	}
	pin.err = nil
	board.TakePins()
	expectPinErrors(t, board, "")
	pin.expect(t, "Low", "Low")
}

func TestOneEdgeAlertsEveryPanelOnTheLine(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		pin := &fakePin{edges: make(chan struct{})}
		host := hostWith(pin)
		first := open(t, host, settings.RawPanel{Bus: "1", INTBPin: "17"})
		second := open(t, host, settings.RawPanel{Bus: "2", INTBPin: "17"})
		var watching sync.WaitGroup
		defer watching.Wait()
		ctx, stop := context.WithCancel(t.Context())
		defer stop()
		watching.Go(func() { first.Watch(ctx) })
		watching.Go(func() { second.Watch(ctx) })

		pin.edges <- struct{}{}
		synctest.Wait()
		if len(first.Alerts()) != 1 || len(second.Alerts()) != 1 {
			t.Errorf("the panels have %d and %d alerts, want 1 each", len(first.Alerts()), len(second.Alerts()))
		}
	})
}
