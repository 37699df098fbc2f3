/**
 * Notices that a served bundle has been replaced, and swaps the new one in. Whatever happens to the
 * folder, the model that is serving is never harmed.
 */
package io.jepa4j.service.reload;
