/**
 * Decides whether the service has room for a request now. Every 429 of the service's own begins
 * here.
 */
package io.jepa4j.service.admission;
