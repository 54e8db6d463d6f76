# Optional public data. `make sources` puts them in downloads/, and later runs use what is there.
StockAssessmentGraphs.csv:
  url: https://raw.githubusercontent.com/Dvandenderen/Regional_fisheries_comparison/089496c38f9267e2a05b4a7a22b11f29cdecbf50/Data/ICES_stocks/StockAssessmentGraphs.csv
  sha256: 223969b0952c210cb66ef32e5e0f50bbe12419ee6d6afead6374c286fcdd95b7
  bytes: 4008823
  credit: ICES Stock Assessment Graphs, 2022; the ICES working group of each stock.
nhke_FLStock.RData:
  url: https://raw.githubusercontent.com/ices-eg/wg_WGMIXFISH/3e7476d14472644b1ed83be806cfd84662fd0b1c/CelticSea/2020_CS_MixedFisheriesAdvice/bootstrap/data/submitted_stock_objects/WGBIE/hke.27.3a46-8abd/nhke_FLStock.RData
  sha256: 2a5a44400e578f7d064d54b5fcf1aaec0858a6630af5953bcd15eb9cec0a53d6
  bytes: 94194
  credit: Northern hake, 1978-2019; the ICES working group WGBIE.
LWAdata_2019.csv:
  url: https://raw.githubusercontent.com/pacific-hake/hake-assessment/110f8de0db864cf28ccf24b72a2b7c851ef39435/data-tables/length-weight-age/LWAdata_2019.csv
  sha256: 5e0db1cc9e2f00e6bf24346bf1626c7556747b0890f65ba89a5d48256680a4d4
  bytes: 277875
  credit: Pacific hake ages, lengths and weights, 2019; NOAA Fisheries and Fisheries and Oceans Canada (MIT licence).
icesdata.RData:
  url: https://raw.githubusercontent.com/laurieKell/icesdata/d70f5b3895119526087b6ac90adea6315175bab7/data/icesdata.RData
  sha256: 0f2e7609d64cef6f918695441c8c95cc45e8f86c7398c105989ee74c2a4ae8c1
  bytes: 1709163
  credit: 82 ICES stocks as FLStocks, from the R package icesdata (MIT licence); the ICES working group of each stock.
