package io.jepa4j.service.model;

import io.jepa4j.core.input.Preprocessing;
import io.jepa4j.core.network.Head;
import java.util.Map;

/** What a modality adds to the description of its models. Every bean of this type is asked. */
public interface ModelDetails {
  /** Further fields for a model in {@code /models}; none if it is of another modality. */
  Map<String, Object> of(Preprocessing preprocessing);

  /** Further fields for one of a model's heads. */
  Map<String, Object> of(Head.Spec head);

  /** Whether a collection can keep small pictures of such a model's inputs. */
  boolean hasThumbnails(Preprocessing preprocessing);
}
