/**
 * Starts the service: its options, the models that they name, and its probes. A mistake here stops
 * start-up with one line.
 */
package io.jepa4j.service.start;
