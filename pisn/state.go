package pisn

// State is a PSS1 call state.
type State uint8
