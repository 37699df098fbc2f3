package io.jepa4j.service.model;

import io.jepa4j.core.bundle.Manifest;
import io.jepa4j.inference.model.Model;
import java.time.Instant;

/** A loaded model under the name that requests know it by. */
public record ServedModel(String name, Manifest manifest, Model model, Instant loaded) {}
