package remote

import (
	"encoding/json"
	"slices"
	"sync"

	"ledagent/topics"
)

// maxAnswers is how many answers are kept. An open page collects them many times a second.
const maxAnswers = 32

// Answer is a panel's result of a command, whoever sent that command.
type Answer struct {
	Panel  string        `json:"panel"`
	Result topics.Result `json:"result"`
}

// AnswersSince returns the answers from the number first on, as far as they are
// still kept. Answers are numbered from 0 in the order of their arrival. To get
// only newer ones, pass next as first in the following call.
func (c *Client) AnswersSince(first int) (answers []Answer, next int) {
	return c.answers.since(first)
}

// answerLog keeps the latest answers for any number of readers.
type answerLog struct {
	mu sync.Mutex
	// latest holds at most maxAnswers, oldest first.
	latest []Answer
	// dropped counts the answers that came before latest[0].
	dropped int
}

// add logs a payload of a panel's result topic, unless it is not a result.
func (l *answerLog) add(panel string, payload []byte) {
	answer := Answer{Panel: panel}
	if err := json.Unmarshal(payload, &answer.Result); err != nil {
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.latest = append(l.latest, answer)
	if len(l.latest) > maxAnswers {
		l.latest = l.latest[1:]
		l.dropped++
	}
}

func (l *answerLog) since(first int) (answers []Answer, next int) {
	l.mu.Lock()
	defer l.mu.Unlock()
	start := max(0, first-l.dropped)
	return slices.Clone(l.latest[start:]), l.dropped + len(l.latest)
}
