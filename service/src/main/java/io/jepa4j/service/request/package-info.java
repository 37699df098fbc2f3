/**
 * From the bytes of an HTTP request to inputs and options, within the limits. Every model route
 * goes through {@link io.jepa4j.service.request.Calls}, so none validates anything itself.
 */
package io.jepa4j.service.request;
