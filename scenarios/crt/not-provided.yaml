name: A user without Call Retention is told so, and his call goes on unprotected
vars: {caller: 262-1001-2001}
steps:
  - send: home
    call: a
    pdus:
      - {pdu: isiic.setup, calling: $caller, called: 244-9-4711}
      - {pdu: crt.forward, crv: medium}
  - {expect: north, message: setup, pdus: [{pdu: isiic.setup}, {not: {pdu: crt.isi-forward}}]}
  - any_order:
      - {expect: home, call: a, event: crv-refused}
      - {expect: home, call: a, event: routed, crv: none}
