package io.jepa4j.trainer.modality;

import java.util.List;
import java.util.Map;

/**
 * Figures of a model beside their baselines.
 *
 * @param key names them in JSON and in a manifest
 * @param table a header, and rows for people
 */
public record Measurement(
    String key, String title, List<List<String>> table, Map<String, Double> scores) {}
