/**
 * From raw log text to streams of events: records, headers, templates and the values that tie lines
 * together. Nothing here knows any one system's format; it is all learned from the log at hand.
 */
package io.jepa4j.core.logs;
