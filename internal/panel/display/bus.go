package display

// lane is the devices of a panel that are on one bus.
type lane struct {
	devices []*device
	// run is made once, so that starting a goroutine on it allocates nothing.
	run func()
}

func (d *Display) addToLane(dev *device) {
	for _, l := range d.lanes {
		if l.devices[0].Turn == dev.Turn {
			l.devices = append(l.devices, dev)
			return
		}
	}
	l := &lane{devices: []*device{dev}}
	l.run = func() {
		defer d.working.Done()
		for _, dev := range l.devices {
			// A channel serves its waiters in order, so panels get fair turns.
			dev.Turn <- struct{}{}
			d.op(dev)
			<-dev.Turn
		}
	}
	d.lanes = append(d.lanes, l)
}

// each does op to every device, on all buses at once.
func (d *Display) each(op func(*device)) {
	d.op = op
	d.working.Add(len(d.lanes))
	for _, l := range d.lanes[1:] {
		go l.run()
	}
	d.lanes[0].run()
	d.working.Wait()
}
