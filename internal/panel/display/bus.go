package display

// bus is those devices of a panel that share one bus, and so must take turns.
type bus struct {
	// turn is the devices' link.Link.Turn.
	turn    chan struct{}
	devices []*device
	// work does the display's operation to each device. It is a closure that is
	// made once, because a go statement with arguments would allocate at every frame.
	work func()
}

// addToBus adds a device to its bus, which it creates for the first device on it.
func (d *Display) addToBus(dev *device) {
	for _, b := range d.buses {
		if b.turn == dev.Turn {
			b.devices = append(b.devices, dev)
			return
		}
	}
	b := &bus{turn: dev.Turn, devices: []*device{dev}}
	b.work = func() {
		defer d.busesWorking.Done()
		for _, dev := range b.devices {
			b.turn <- struct{}{}
			d.operation(dev)
			<-b.turn
		}
	}
	d.buses = append(d.buses, b)
}

// forEachDevice does an operation to every device, on all buses at once, and
// waits for it to end everywhere. The caller's goroutine serves the first bus, so
// the usual panel with one bus starts no other.
func (d *Display) forEachDevice(operation func(*device)) {
	d.operation = operation
	d.busesWorking.Add(len(d.buses))
	for _, b := range d.buses[1:] {
		go b.work()
	}
	d.buses[0].work()
	d.busesWorking.Wait()
}
