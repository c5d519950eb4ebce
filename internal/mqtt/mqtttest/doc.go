// Package mqtttest gives tests a real broker on loopback, and a relay that puts
// a slow network or a broker's faults between a client and that broker.
//
// broker.go starts the broker. relay.go listens on each transport, faults.go
// tampers with the packets of one client, and network.go slows or drops its bytes.
package mqtttest
