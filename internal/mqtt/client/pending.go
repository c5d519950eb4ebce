package client

import (
	"fmt"
	"slices"
	"sync"

	mqtt "github.com/eclipse/paho.mqtt.golang"
)

// request is a packet that the broker must answer. The zero value stands for no request.
type request struct {
	// token is nil until paho has taken the request.
	token mqtt.Token
	// what names the request in an error.
	what string
	// topic and size, which is the payload's, are set only for a message.
	topic string
	size  int
}

func (r request) String() string {
	if r.topic == "" {
		return r.what
	}
	return fmt.Sprintf("%s of %d bytes on %s", r.what, r.size, r.topic)
}

func (r request) answered() bool { return isDone(r.token) && r.token.Error() == nil }

func hasFailed(token mqtt.Token) bool { return isDone(token) && token.Error() != nil }

// isDone reports, without waiting, whether a token has completed.
func isDone(token mqtt.Token) bool {
	select {
	case <-token.Done():
		return true
	default:
		return false
	}
}

// pendingRequests tracks the requests that wait for the broker. The watchdog
// uses it to notice a stall, and [Conn.explainLoss] to guess why a broker hung up.
type pendingRequests struct {
	mu sync.Mutex
	// queue holds the requests, oldest first. An answered one stays until prune is called.
	queue []request
	// largestAttempt is the largest message that we have tried to publish.
	largestAttempt request
	// largestAccepted is the size of the largest message that prune has found acknowledged.
	largestAccepted int
}

// noteAttempt records the size of a request. Call it before paho has the
// request, because the broker may hang up over it before paho returns its token.
func (p *pendingRequests) noteAttempt(r request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if r.size > p.largestAttempt.size {
		p.largestAttempt = r
	}
}

// add records a request that paho has taken.
func (p *pendingRequests) add(r request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.queue = append(p.queue, r)
}

// prune removes the requests that have been answered, and returns their number.
func (p *pendingRequests) prune() int {
	p.mu.Lock()
	defer p.mu.Unlock()
	before := len(p.queue)
	p.queue = slices.DeleteFunc(p.queue, func(r request) bool {
		if !r.answered() {
			return false
		}
		p.largestAccepted = max(p.largestAccepted, r.size)
		return true
	})
	return before - len(p.queue)
}

// oldest returns the request that has waited longest, or the zero request.
func (p *pendingRequests) oldest() request {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.queue) == 0 {
		return request{}
	}
	return p.queue[0]
}

// oversized returns a message that is larger than any the broker has accepted, if one was sent.
func (p *pendingRequests) oversized() (request, bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.largestAttempt, p.largestAttempt.size > p.largestAccepted
}
