"""From a store to tables, reports and verification."""
