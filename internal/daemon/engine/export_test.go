package engine

// Inject returns the function that a link's reader calls with each message.
func (e *Engine) Inject(name string) func([]byte) {
	e.mu.Lock()
	defer e.mu.Unlock()
	id, _ := e.core.Link(name)
	return e.ports[id].Message
}

// AgeState makes the state due to be recorded, as it is every few seconds.
func (e *Engine) AgeState() {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.journal.stateDue = 1
}
