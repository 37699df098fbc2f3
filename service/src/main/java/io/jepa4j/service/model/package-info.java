/**
 * The models that a service has loaded, by name. One can be swapped for another while requests keep
 * the one that they began with.
 */
package io.jepa4j.service.model;
