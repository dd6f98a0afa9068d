package org.sipweir.internal.tools.load;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import gov.nist.javax.sip.clientauthutils.UserCredentialHash;
import gov.nist.javax.sip.message.MessageExt;
import io.netty.util.NetUtil;
import java.io.IOException;
import java.text.ParseException;
import java.util.HashSet;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import javax.sip.ClientTransaction;
import javax.sip.Dialog;
import javax.sip.InvalidArgumentException;
import javax.sip.RequestEvent;
import javax.sip.ResponseEvent;
import javax.sip.ServerTransaction;
import javax.sip.SipException;
import javax.sip.TransactionState;
import javax.sip.address.Address;
import javax.sip.header.ViaHeader;
import javax.sip.message.Message;
import javax.sip.message.Request;
import javax.sip.message.Response;
import org.jspecify.annotations.Nullable;
import org.sipweir.internal.tools.agent.UserAgent;

/**
 * One call that stays up beside the load and listens to a tone, as a customer already talking
 * would. Like SIPp's calls, it sends every request to the target.
 *
 * <p>The thread that dials or hangs up waits for its own responses. The stack's thread acknowledges
 * the answer and responds to the server's requests.
 */
final class ListeningCall extends UserAgent {
  private static final int AUDIO_SECONDS = 5;
  private static final int PARTING_SECONDS = 2;

  /** Where a client transaction leaves its final response. */
  private record Waiter(BlockingQueue<Response> outcome) {}

  private record Hash(String login, String secret, String realm) implements UserCredentialHash {
    @Override
    public String getUserName() {
      return login;
    }

    @Override
    public String getHashUserDomainPassword() {
      return secret;
    }

    @Override
    public String getSipDomain() {
      return realm;
    }
  }

  private final Job job;
  private final String extension;
  private final Account account;
  private final Consumer<String> warnings;
  private final Audio audio;
  private final Thread onExit = new Thread(() -> hangUp(PARTING_SECONDS));
  private volatile @Nullable ClientTransaction pending;
  private volatile @Nullable Dialog dialog;
  private volatile boolean ended;

  private ListeningCall(Job job, String extension, Account account, Consumer<String> warnings)
      throws IOException {
    super(job.target().local(), transport(job), job.target().address(), true);
    this.job = job;
    this.extension = extension;
    this.account = account;
    this.warnings = warnings;
    audio = new Audio(job.target().local());
    listen();
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /**
   * Calls the extension, and returns once its audio is coming in.
   *
   * @throws IOException if the call is refused, unanswered or silent
   */
  static ListeningCall to(String extension, Job job, Consumer<String> warnings)
      throws IOException, InterruptedException {
    var call = new ListeningCall(job, extension, Account.firstOf(job.injection()), warnings);
    boolean up = false;
    try {
      call.dial();
      up = true;
      return call;
    } catch (IOException failure) {
      throw new IOException(call.name() + " " + failure.getMessage(), failure);
    } catch (ParseException | SipException | InvalidArgumentException failure) {
      throw new IOException(call.name() + " could not be made: " + failure.getMessage(), failure);
    } finally {
      if (!up) {
        call.close();
      }
    }
  }

  /** The share of a past stretch of time in which a phone had something to play. */
  double voice(long beginNanos, long endNanos) {
    return audio.voice(beginNanos, endNanos);
  }

  private void dial()
      throws IOException,
          InterruptedException,
          ParseException,
          SipException,
          InvalidArgumentException {
    Response answer = complete(provider.getNewClientTransaction(invite()), job.graceSeconds());
    if (answer == null) {
      throw new IOException("was not answered within " + job.graceSeconds() + " s");
    }
    if (answer.getStatusCode() >= Response.MULTIPLE_CHOICES) {
      throw new IOException(
          "was refused with "
              + answer.getStatusCode()
              + " "
              + answer.getReasonPhrase()
              + (isChallenge(answer) ? "; check --user and the password" : ""));
    }
    if (!connect(answer)) {
      throw new IOException("was answered without an address for G.711 audio");
    }
    audio.await(AUDIO_SECONDS);
  }

  private Request invite() throws ParseException, InvalidArgumentException {
    Address caller = ADDRESSES.createAddress("<sip:" + account.user() + "@" + job.domain() + ">");
    Address callee = ADDRESSES.createAddress("<sip:" + extension + "@" + job.domain() + ">");
    String host = NetUtil.toAddressString(job.target().local());
    ViaHeader via = HEADERS.createViaHeader(host, port, transport(job), null);
    via.setRPort();
    Request invite = newInvite(caller, UUID.randomUUID().toString(), callee, via);
    invite.setHeader(HEADERS.createUserAgentHeader(List.of("sipweir load")));
    describe(invite, 0);
    return invite;
  }

  /** Adds this end's Contact and SDP. */
  private void describe(Message message, long version) throws ParseException {
    String own = NetUtil.toSocketAddressString(NetUtil.toAddressString(job.target().local()), port);
    String contact = "<sip:" + account.user() + "@" + own + ";transport=" + transport(job) + ">";
    message.setHeader(HEADERS.createContactHeader(ADDRESSES.createAddress(contact)));
    message.setContent(
        audio.description(version), HEADERS.createContentTypeHeader("application", "sdp"));
  }

  /**
   * Sends a request, and meets one challenge each from a proxy and from the server.
   *
   * @return the final response, or null if none came in time
   */
  private @Nullable Response complete(ClientTransaction first, int seconds)
      throws SipException, InterruptedException {
    long untilNanos = System.nanoTime() + SECONDS.toNanos(seconds);
    var met = new HashSet<Integer>();
    ClientTransaction transaction = first;
    while (true) {
      BlockingQueue<Response> outcome = new LinkedBlockingQueue<>();
      transaction.setApplicationData(new Waiter(outcome));
      pending = transaction;
      Dialog up = dialog;
      if (up != null && met.isEmpty()) {
        up.sendRequest(transaction);
      } else {
        transaction.sendRequest();
      }
      Response response = outcome.poll(untilNanos - System.nanoTime(), NANOSECONDS);
      if (response == null
          || !isChallenge(response)
          || account.password().isEmpty()
          || !met.add(response.getStatusCode())) {
        return response;
      }
      transaction =
          stack
              .getSecureAuthenticationHelper(
                  (unused, realm) -> new Hash(account.login(), account.secret(realm), realm),
                  HEADERS)
              .handleChallenge(response, transaction, provider, 0, true);
    }
  }

  @Override
  public void processResponse(ResponseEvent event) {
    Response response = event.getResponse();
    ClientTransaction transaction = event.getClientTransaction();
    if (transaction == null || response.getStatusCode() < Response.OK) {
      return; // the stack itself acknowledges a repeated answer
    }
    var sequence = ((MessageExt) response).getCSeqHeader();
    if (response.getStatusCode() < Response.MULTIPLE_CHOICES
        && sequence.getMethod().equals(Request.INVITE)) {
      try {
        Dialog answered = event.getDialog();
        answered.sendAck(answered.createAck(sequence.getSeqNumber()));
        dialog = answered;
      } catch (SipException | InvalidArgumentException failure) {
        warn("could not acknowledge its answer: " + failure.getMessage());
      }
    }
    if (transaction.getApplicationData() instanceof Waiter waiter) {
      waiter.outcome().add(response);
    }
  }

  /** Servers ping a call, refresh it, move its audio and hang up. */
  @Override
  public void processRequest(RequestEvent event) {
    Request request = event.getRequest();
    String method = request.getMethod();
    boolean ours = event.getDialog() != null;
    boolean offered = ours && connect(request);
    if (method.equals(Request.ACK)) {
      return;
    }
    if (ours && method.equals(Request.BYE) && !ended) {
      ended = true;
      warn("was ended by the server. The time from here on counts as silence.");
    }
    try {
      int status =
          ours || method.equals(Request.OPTIONS)
              ? Response.OK
              : Response.CALL_OR_TRANSACTION_DOES_NOT_EXIST;
      Response response = MESSAGES.createResponse(status, request);
      if (offered || (ours && method.equals(Request.INVITE))) {
        describe(response, 1 + ((MessageExt) request).getCSeqHeader().getSeqNumber());
      }
      ServerTransaction transaction = event.getServerTransaction();
      if (transaction == null) {
        provider.sendResponse(response);
      } else {
        transaction.sendResponse(response);
      }
    } catch (ParseException | SipException | InvalidArgumentException failure) {
      warn("could not respond to " + method + ": " + failure.getMessage());
    }
  }

  private boolean connect(Message message) {
    byte[] body = message.getRawContent();
    return body != null && audio.connect(new String(body, UTF_8));
  }

  private void hangUp(int seconds) {
    try {
      cancelIfRinging();
      Dialog up = dialog;
      if (up != null && !ended) {
        ended = true;
        Response response =
            complete(provider.getNewClientTransaction(up.createRequest(Request.BYE)), seconds);
        if (response == null || response.getStatusCode() >= Response.MULTIPLE_CHOICES) {
          warn(
              "may still be up: its BYE got "
                  + (response == null ? "no response" : response.getStatusCode()));
        }
      }
    } catch (SipException failure) {
      warn("may still be up: " + failure.getMessage());
    } catch (InterruptedException interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Waits for the INVITE's outcome too, since an answer may cross the CANCEL. */
  private void cancelIfRinging() throws SipException, InterruptedException {
    ClientTransaction invite = pending;
    if (dialog == null && invite != null && TransactionState.PROCEEDING.equals(invite.getState())) {
      BlockingQueue<Response> outcome = new LinkedBlockingQueue<>();
      invite.setApplicationData(new Waiter(outcome));
      provider.getNewClientTransaction(invite.createCancel()).sendRequest();
      if (outcome.poll(PARTING_SECONDS, SECONDS) == null) {
        warn("may still be ringing");
      }
    }
  }

  private static boolean isChallenge(Response response) {
    return response.getStatusCode() == Response.UNAUTHORIZED
        || response.getStatusCode() == Response.PROXY_AUTHENTICATION_REQUIRED;
  }

  private static String transport(Job job) {
    return job.target().endpoint().transport().lowerCase();
  }

  private String name() {
    return "the listening call to " + extension;
  }

  private void warn(String what) {
    warnings.accept("sipweir: " + name() + " " + what);
  }

  @Override
  public void close() {
    try (audio) {
      hangUp(job.graceSeconds());
      Runtime.getRuntime().removeShutdownHook(onExit);
    } catch (IllegalStateException shuttingDown) {
      return; // the hook may still need the stack
    }
    super.close();
  }
}
