"""The O*(1.2989^m) algorithm of Xu, Li, Yang, Chen and Wang (2019)."""
