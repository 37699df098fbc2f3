/**
 * From the bytes of an HTTP request to its route, inputs and options, within the limits. Every
 * route goes through {@link io.jepa4j.service.request.Dispatcher}, so none parses anything itself.
 */
package io.jepa4j.service.request;
