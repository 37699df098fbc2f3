/**
 * The life of one HTTP request, whatever its route: its id, its deadline, the bytes that it holds,
 * and its refusal. Nothing here blocks, since it all runs on the event loop.
 */
package io.jepa4j.service.exchange;
