/**
 * The one exception that reports a user's mistake or a refusal. Its kind is all that the command
 * line and the service need to choose an exit code or a status.
 */
package io.jepa4j.core.error;
