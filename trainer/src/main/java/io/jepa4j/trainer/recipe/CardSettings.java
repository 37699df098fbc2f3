package io.jepa4j.trainer.recipe;

/** What the bundle says about itself. */
public record CardSettings(String description, String licence, String data) {}
