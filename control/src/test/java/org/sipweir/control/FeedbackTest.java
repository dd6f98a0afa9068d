package org.sipweir.control;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

/** Obeying RFC 7339 and RFC 7415 feedback. */
class FeedbackTest {
  private final Desk desk = new Desk(ControlSettings.builder());

  private void tell(FeedbackAlgorithm algorithm, int oc, int validityMillis, long sequence) {
    desk.backend.onFeedback(new Feedback(algorithm, oc, validityMillis), sequence, desk.now);
  }

  /** How many pass of 1,000 requests offered over one second. */
  private int admittedOfThousand() {
    int admitted = 0;
    for (int i = 0; i < 1000; i++) {
      desk.pass(1);
      admitted += desk.admit() instanceof Backend ? 1 : 0;
    }
    return admitted;
  }

  @Test
  void lossWithholdsThatPercentageUntilTheValidityEnds() {
    tell(FeedbackAlgorithm.LOSS, 30, 1001, 1);
    assertThat(admittedOfThousand()).isCloseTo(700, within(2));
    assertThat(admittedOfThousand()).isEqualTo(1000);
  }

  @Test
  void requestsThatMustPassCountTowardsTheLoss() {
    tell(FeedbackAlgorithm.LOSS, 25, 5000, 1);
    int admitted = 0;
    for (int i = 0; i < 1000; i++) {
      desk.answer(desk.bye("bye"));
      admitted += desk.admit() instanceof Backend ? 1 : 0;
    }
    assertThat(admitted).isCloseTo(500, within(2));
  }

  @Test
  void rateIsACeilingAndZeroStopsEvenUrgentWork() {
    tell(FeedbackAlgorithm.RATE, 50, 5000, 1);
    assertThat(admittedOfThousand()).isBetween(50, 56);
    tell(FeedbackAlgorithm.RATE, 0, 5000, 2);
    assertThat(desk.pool.admit(Work.CALL, true, 2, 1, desk.now)).isEqualTo(Refusal.FEEDBACK);
    tell(FeedbackAlgorithm.RATE, 0, 0, 3);
    assertThat(admittedOfThousand()).isEqualTo(1000);
  }

  @Test
  void lateRepeatedAndAbsurdValuesChangeNothing() {
    long sequence = 1_700_000_000L * 100_000;
    tell(FeedbackAlgorithm.LOSS, 50, 1500, sequence);
    tell(FeedbackAlgorithm.LOSS, 10, 5000, sequence - 1);
    tell(FeedbackAlgorithm.LOSS, 101, 5000, sequence + 1);
    assertThat(admittedOfThousand()).isCloseTo(500, within(2));
    tell(FeedbackAlgorithm.LOSS, 50, 1500, sequence);
    assertThat(admittedOfThousand()).as("the validity was not renewed").isCloseTo(750, within(3));
  }

  @Test
  void aSequenceFarBackIsARestart() {
    tell(FeedbackAlgorithm.LOSS, 50, 5000, 1_700_000_000L * 100_000);
    tell(FeedbackAlgorithm.LOSS, 10, 5000, 7);
    assertThat(admittedOfThousand()).isCloseTo(900, within(2));
  }

  @Test
  void withoutOverloadSendersAreToldToWithholdNothing() {
    admittedOfThousand();
    assertThat(desk.pool.feedback(1, FeedbackAlgorithm.RATE, desk.now))
        .isEqualTo(new Feedback(FeedbackAlgorithm.RATE, 0, 0));
  }
}
