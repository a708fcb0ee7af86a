//go:build !linux

package sctpkernel

import (
	"context"

	"github.com/isigw/isigw/internal/link/transport"
)

// Available returns ErrUnavailable.
func Available() error { return ErrUnavailable }

// Listen returns ErrUnavailable.
func (Transport) Listen(transport.Endpoint) (transport.Listener, error) { return nil, ErrUnavailable }

// Dial returns ErrUnavailable.
func (Transport) Dial(context.Context, transport.Endpoint) (transport.Conn, error) {
	return nil, ErrUnavailable
}
