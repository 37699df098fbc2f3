/**
 * The query plans for images and videos. They are reached through {@code Query}, and are no part of
 * the public API.
 */
package io.jepa4j.inference.vision;
