/**
 * What an operator sees: metrics, traces and the log of requests. Routes appear as their templates,
 * so that no id, query or other part of a payload gets there.
 */
package io.jepa4j.service.observe;
