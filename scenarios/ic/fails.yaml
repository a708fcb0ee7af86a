name: A busy party, a link that bars the service and a cancellation all leave the first call as it was
vars: {served: 262-1001-1022, second: 244-9-4711, third: 244-9-4712}
ignore:
  - {on: home, event: routed}
steps:
  - {send: home, call: first, pdus: [{pdu: isiic.setup, calling: $served, called: $second}]}
  - {expect: north, call: first, message: setup}
  - {send: north, call: first, message: connect, pdus: [{pdu: isiic.connect, connected: $second}]}
  - {expect: home, call: first, event: connected}

  - {send: home, call: first, pdus: [{pdu: ic.invoke, party: $third}]}
  - {expect: north, call: busy, message: setup}
  - {send: north, call: busy, message: release-complete, cause: user-busy, pdus: [{pdu: isiic.disconnect, cause: called-busy}]}
  - {expect: home, call: first, pdus: [{pdu: ic.invocation-failure, cause: basic-call-failed, disconnect_cause: called-busy, party: $third}]}

  - {send: home, call: first, pdus: [{pdu: ic.invoke, party: 240-5-815}]}
  - {expect: home, call: first, pdus: [{pdu: ss.not-supported, service: ic}]}

  - {send: home, call: first, pdus: [{pdu: ic.invoke, party: $third}]}
  - {expect: north, call: cancelled, message: setup}
  - {send: north, call: cancelled, message: alerting}
  - {send: home, call: first, pdus: [{pdu: ic.cancel, party: $third}]}
  - {expect: north, call: cancelled, message: disconnect}

  - {send: north, call: first, message: status-enquiry}
  - {expect: north, call: first, message: status, ies: [{ie: call-state, state: active}]}
