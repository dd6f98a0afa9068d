package org.sipweir.internal.engine;

import org.sipweir.control.PoolGroup;
import org.sipweir.internal.engine.call.DialogDirectory;
import org.sipweir.internal.engine.source.SourceBook;
import org.sipweir.internal.sip.message.SipMessage;
import org.sipweir.internal.sip.message.Span;

/**
 * One event loop's place among all of them.
 *
 * @param key the signing key
 * @param memoryBytes what this loop's transactions and calls may take
 */
@SuppressWarnings("ArrayRecordComponent") // never compared or changed
public record Shard(
    int index,
    int count,
    PoolGroup pools,
    DialogDirectory dialogs,
    SourceBook sources,
    byte[] key,
    long memoryBytes) {
  boolean owns(Span callId) {
    return SipMessage.shardOf(callId, count) == index;
  }
}
