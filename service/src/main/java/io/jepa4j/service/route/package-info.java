/**
 * The HTTP routes, which only translate between requests and queries. Errors become statuses in one
 * place.
 */
package io.jepa4j.service.route;
