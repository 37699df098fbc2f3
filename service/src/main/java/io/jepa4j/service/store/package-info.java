/**
 * What a store of collections must do, and the values that it takes and returns. Filters are
 * compiled here, so that every store gives them the same meaning.
 */
package io.jepa4j.service.store;
