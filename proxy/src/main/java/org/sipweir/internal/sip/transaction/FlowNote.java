package org.sipweir.internal.sip.transaction;

import java.nio.ByteBuffer;
import org.sipweir.internal.sip.message.Text;
import org.sipweir.internal.sip.transport.Addresses;
import org.sipweir.internal.sip.transport.Flow;

/**
 * A flow in a finished transaction's record. A connection's flow is an object that lives anyway. A
 * UDP peer's would grow old for the record's sake alone, so its address is written down, and the
 * record names only a flow that the whole listener shares.
 */
final class FlowNote {
  private FlowNote() {}

  /** Adds to a record's content, and returns the flow for the record to name. */
  static Flow write(Flow flow, Text record) {
    if (flow.isStream()) {
      return flow;
    }
    Addresses.write(flow.remote(), record);
    return flow.listener().toItself();
  }

  static Flow read(Flow named, ByteBuffer content) {
    return named.isStream() ? named : new Flow(named.listener(), Addresses.read(content));
  }
}
