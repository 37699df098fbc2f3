package io.jepa4j.service.start;

import io.jepa4j.service.exchange.Exchanges;
import io.jepa4j.service.model.Models;
import jakarta.inject.Singleton;
import org.eclipse.microprofile.health.HealthCheck;
import org.eclipse.microprofile.health.HealthCheckResponse;

/** Ready while models are loaded: from their warm-up until the service begins to drain. */
@org.eclipse.microprofile.health.Readiness
@Singleton
final class Readiness implements HealthCheck {
  private final Models models;
  private final Exchanges exchanges;

  Readiness(Models models, Exchanges exchanges) {
    this.exchanges = exchanges;
    this.models = models;
  }

  @Override
  public HealthCheckResponse call() {
    int loaded = models.names().size();
    return HealthCheckResponse.named("models")
        .status(loaded > 0 && !exchanges.draining())
        .withData("loaded", loaded)
        .build();
  }
}
