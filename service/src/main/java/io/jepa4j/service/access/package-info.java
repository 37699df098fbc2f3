/** Decides who may call what: API keys, and which pages a browser may call from. */
package io.jepa4j.service.access;
