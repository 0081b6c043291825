"""Place names, shipment addresses and road distances for the standard tables."""
