name: A user without Include Call is refused, and nobody is called
vars: {served: 262-1001-2003}
ignore:
  - {on: home, event: routed}
steps:
  - {send: home, call: first, pdus: [{pdu: isiic.setup, calling: $served, called: 244-9-4711}]}
  - {expect: north, message: setup}
  - {send: north, message: connect, pdus: [{pdu: isiic.connect, connected: 244-9-4711}]}
  - {expect: home, call: first, event: connected}

  - {send: home, call: first, pdus: [{pdu: ic.invoke, party: 244-9-4712}]}
  - {expect: home, call: first, pdus: [{pdu: ic.invocation-failure, cause: not-subscribed}]}
