/**
 * Downloads the inputs that a request gives as a {@code url}. It reaches only the hosts that the
 * operator has named, and only over HTTP or HTTPS.
 */
package io.jepa4j.service.fetch;
