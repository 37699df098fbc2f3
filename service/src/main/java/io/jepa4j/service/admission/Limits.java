package io.jepa4j.service.admission;

import java.time.Duration;

/**
 * What requests may ask for.
 *
 * @param queuedBytes of all unanswered requests and unsent replies
 * @param decodedBytes the heap for parsing and decoding requests, and for writing replies
 * @param waiting inputs per model, and calls to the store
 * @param queue about how long a request waits for a model under lasting overload
 * @param request from a request's headers to the last byte of its reply
 * @param stall how long a client may go without sending or reading, or take over its headers
 */
public record Limits(
    int bodyBytes,
    long queuedBytes,
    long decodedBytes,
    int inputs,
    int waiting,
    long pixels,
    int jsonDepth,
    int jsonValues,
    Duration queue,
    Duration request,
    Duration stall) {}
