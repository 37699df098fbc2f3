package io.jepa4j.trainer.evaluate;

import io.jepa4j.core.network.Head;

/** Inputs with the answers that some kind of head should give. */
public interface TestSet {
  boolean suits(Head.Spec head);

  HeadScores score(HeadScorer scorer, Head.Spec head);
}
