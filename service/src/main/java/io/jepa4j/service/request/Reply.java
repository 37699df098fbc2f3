package io.jepa4j.service.request;

import io.jepa4j.service.exchange.Body;

/**
 * A reply that has been written by a {@link Call}, so that the event loop only has to send it.
 *
 * @param <R> the record that describes its JSON form
 */
@SuppressWarnings("UnusedTypeParameter")
public record Reply<R>(String contentType, Body body) {}
