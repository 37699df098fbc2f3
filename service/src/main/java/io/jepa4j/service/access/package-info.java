/**
 * Who may do what: API keys, and the defence against pages of other sites. A route that is not a
 * GET needs a read-write key, unless it is marked {@link io.jepa4j.service.access.ReadOnly}.
 */
package io.jepa4j.service.access;
