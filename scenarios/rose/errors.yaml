name: Faulty APDUs are answered each with its error or Reject, and the call stands
steps:
  - send: north
    message: setup
    calling: 2449
    called: 2621
    pdus: [{pdu: isiic.setup, originating: 244-9, calling: 244-9-4711, called: 262-1001-2001}]
  - {expect: north, message: call-proceeding}
  - {expect: home, call: a, event: offered}
  - {send: home, call: a, pdus: [{pdu: isiic.connect}]}
  - {expect: north, message: connect}

  # An operation that nobody knows.
  - {send: north, message: facility, apdus: [{id: -7, code: 1.2.3.4}]}
  - {expect: north, message: facility, apdus: [{id: -7, problem: invoke:unrecognised-operation}]}

  # The ISI operation with NULL for its argument.
  - {send: north, message: facility, apdus: [{id: 2, operation: tetraIsiMessage, argument: "0500"}]}
  - {expect: north, message: facility, apdus: [{id: 2, problem: invoke:mistyped-argument}]}

  # ISI-CRT-F, cut short after its PDU type.
  - {send: north, message: facility, apdus: [{id: 3, pdus: [{entity: isiss, wire: 6100/11}]}]}
  - {expect: north, message: facility, apdus: [{id: 3, error_value: incomplete-tetra-pdu}]}

  # A PDU of SS type 40, which neither the gateway nor its home SwMI has.
  - {send: north, message: facility, apdus: [{id: 4, pdus: [{entity: isiss, wire: a0a0/12}]}]}
  - {expect: north, message: facility, apdus: [{id: 4, error_value: request-not-supported}]}

  # In operation class 3 there are no results, and a Reject is never answered.
  - {send: north, message: facility, apdus: [{apdu: return-result, id: 999}]}
  - {expect: north, message: facility, apdus: [{apdu: reject, id: 999}]}
  - {send: north, message: facility, apdus: [{apdu: reject, id: 999, problem: invoke:mistyped-argument}]}
  - silence: 50ms

  - {send: north, message: status-enquiry}
  - {expect: north, message: status, ies: [{ie: call-state, state: active}]}
