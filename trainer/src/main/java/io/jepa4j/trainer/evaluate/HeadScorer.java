package io.jepa4j.trainer.evaluate;

import io.jepa4j.inference.model.Model;
import io.jepa4j.trainer.parallel.Ranks;

/**
 * A head as it is served. It is scored through the code that serves it, so that the two cannot
 * disagree. Each rank takes a share of the files.
 */
public record HeadScorer(Model model, String head, double maxUnreadable, Ranks ranks) {}
