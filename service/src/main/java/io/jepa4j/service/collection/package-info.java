/**
 * The {@code /collections} routes. They check a whole request before storing any of it, and keep
 * each collection to the encoder that it was made with.
 */
package io.jepa4j.service.collection;
