package buses

import (
	"errors"
	"slices"
	"syscall"
	"testing"
	"testing/synctest"
	"time"

	"periph.io/x/conn/v3/i2c"
)

// scriptedBus fails the transfers to some addresses, and lists those that reached it.
type scriptedBus struct {
	i2c.Bus
	errs    map[uint16]error
	reached []uint16
}

func (b *scriptedBus) Tx(address uint16, _, _ []byte) error {
	b.reached = append(b.reached, address)
	if errors.Is(b.errs[address], syscall.ETIMEDOUT) {
		time.Sleep(time.Second)
	}
	return b.errs[address]
}

// expectReached makes a transfer to each address, and checks which got to the adapter.
func expectReached(t *testing.T, shared *sharedI2C, addresses []uint16, want ...uint16) {
	t.Helper()
	adapter := shared.Unwrap().(*scriptedBus)
	adapter.reached = nil
	for _, address := range addresses {
		err := shared.Tx(address, []byte{0}, nil)
		if !slices.Contains(adapter.reached, address) && !errors.Is(err, syscall.ETIMEDOUT) {
			t.Errorf("a transfer to %#x was held back with %v, want the timeout", address, err)
		}
	}
	if !slices.Equal(adapter.reached, want) {
		t.Errorf("transfers reached %#x, want %#x", adapter.reached, want)
	}
}

var threeChips = []uint16{0x50, 0x51, 0x52}

func TestAStuckBusCostsOneTimeoutARound(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		adapter := &scriptedBus{errs: map[uint16]error{0x50: syscall.ETIMEDOUT, 0x51: syscall.ETIMEDOUT, 0x52: syscall.ETIMEDOUT}}
		shared := newSharedI2C(adapter)
		expectReached(t, shared, threeChips, 0x50)
		time.Sleep(busBackoff)
		expectReached(t, shared, threeChips, 0x51) // another address gets its chance first

		adapter.errs = nil
		time.Sleep(addressBackoff)
		expectReached(t, shared, threeChips, threeChips...)
	})
}

func TestAChipThatAloneTimesOutStopsHoldingUpTheOthers(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shared := newSharedI2C(&scriptedBus{errs: map[uint16]error{0x50: syscall.ETIMEDOUT}})
		expectReached(t, shared, threeChips, 0x50)
		time.Sleep(busBackoff)
		expectReached(t, shared, threeChips, 0x51, 0x52)
		time.Sleep(addressBackoff)
		expectReached(t, shared, threeChips, threeChips...)
		expectReached(t, shared, threeChips, 0x51, 0x52)
	})
}

func TestAnAbsentChipStartsNoBackoff(t *testing.T) {
	shared := newSharedI2C(&scriptedBus{errs: map[uint16]error{0x50: syscall.ENXIO}})
	expectReached(t, shared, threeChips, threeChips...)
	expectReached(t, shared, threeChips, threeChips...)
}

func TestABatchIsUnsupportedOnABusWithoutBatches(t *testing.T) {
	err := newSharedI2C(&scriptedBus{}).TxBatch(0x50, [][]byte{{0}, {1}})
	if !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
