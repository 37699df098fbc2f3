package io.jepa4j.inference.model;

import java.lang.annotation.Documented;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Public only for jepa4j's other modules. It may change or go in any release. */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Internal
public @interface Internal {}
