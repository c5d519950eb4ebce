package agent

import (
	"fmt"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"ledagent/internal/hardware/buses"
	"ledagent/internal/settings"
)

func startCluster(t *testing.T) (nodes []*server.Server, urls []*url.URL) {
	ports := []int{quietPort(t), quietPort(t), quietPort(t)}
	var routes []*url.URL
	for _, port := range ports {
		routes = append(routes, &url.URL{Scheme: "nats", Host: fmt.Sprint("127.0.0.1:", port)})
	}
	for i, port := range ports {
		options := &server.Options{
			ServerName: fmt.Sprint("node", i), JetStream: true, StoreDir: t.TempDir(), NoSigs: true, NoLog: true,
			Host: "127.0.0.1", Port: server.RANDOM_PORT, Routes: routes,
			Cluster: server.ClusterOpts{Name: "test", Host: "127.0.0.1", Port: port},
			MQTT:    server.MQTTOpts{Host: "127.0.0.1", Port: server.RANDOM_PORT, StreamReplicas: 3},
		}
		node, err := server.NewServer(options)
		if err != nil {
			t.Fatal(err)
		}
		node.Start()
		t.Cleanup(func() {
			node.Shutdown()
			node.WaitForShutdown()
		})
		if !node.ReadyForConnections(patience) {
			t.Fatal("a node did not start")
		}
		nodes = append(nodes, node)
		urls = append(urls, &url.URL{Scheme: "tcp", Host: fmt.Sprint("127.0.0.1:", options.MQTT.Port)})
	}
	eventually(t, "a leader that knows every node", func() bool {
		return len(nodes[0].JetStreamClusterPeers())+len(nodes[1].JetStreamClusterPeers())+len(nodes[2].JetStreamClusterPeers()) == 3
	})
	return nodes, urls
}

func TestAgentsCarryOnThroughAnotherNodeOfACluster(t *testing.T) {
	t.Parallel()
	nodes, urls := startCluster(t)
	connect(t, urls[0]).conn.Close() // the first client waits while the streams are made
	brokers := strings.Join([]string{urls[0].String(), urls[1].String()}, ",")
	var agents []*testAgent
	for _, id := range []string{"one", "two"} {
		a := launch(t, settings.Raw{ID: id, Broker: brokers}, buses.NewHost(nil))
		eventually(t, "the first node", func() bool { return a.logged(`"broker":"` + urls[0].String()) })
		agents = append(agents, a)
	}

	nodes[0].Shutdown()
	for _, a := range agents {
		eventually(t, "the second node", func() bool { return a.logged(`"broker":"`+urls[1].String()) && a.Connected() })
	}
	c := connect(t, urls[2])
	c.send("ledagent/group/all/brightness/set", "42")
	for _, a := range agents {
		a.awaitLevels(t, 0, flat(42))
		c.await("ledagent/"+a.ID()+"/sign/result", `"ok":true`)
		// A subscriber gets no retained message while the cluster elects a leader for them.
		eventually(t, "a retained online", func() bool {
			topic := "ledagent/" + a.ID() + "/availability"
			heard := c.all(topic)
			if len(heard) == 0 {
				t.Log("asking again:", c.conn.Subscribe(t.Context(), topic))
				time.Sleep(200 * time.Millisecond)
			}
			return len(heard) > 0 && heard[len(heard)-1] == "online"
		})
	}
}
