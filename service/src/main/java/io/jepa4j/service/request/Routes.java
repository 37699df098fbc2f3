package io.jepa4j.service.request;

import java.util.List;

/** Some routes of the service. Every bean of this type is served, so a modality adds its own. */
public interface Routes {
  List<Route<?, ?>> routes();
}
