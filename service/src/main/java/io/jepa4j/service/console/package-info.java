/**
 * The server's share of the web console. The console itself is the static files under {@code
 * META-INF/resources}, and uses the same routes as any other client.
 */
package io.jepa4j.service.console;
